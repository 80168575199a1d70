name: Build
on: [push, workflow_dispatch]
permissions:
  contents: read
jobs:
  executable:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-22.04]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo python3 -B -c "import sys; sys.path.insert(0, 'packaging'); import run; run.ensure_qt_libraries()"
      - run: python packaging/run.py build
      - run: python packaging/check_executable.py
      - uses: actions/upload-artifact@v4
        with:
          name: ratesdesk-${{ matrix.os }}
          path: dist/ratesdesk-*
