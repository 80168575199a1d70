"""The ten short-rate models: the paper's Table 1, and its two general models with their time-varying forms."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Specification:
    family: str
    gamma: float | None = None  # None is estimated
    fixed: tuple[str, ...] = ()  # a fixed a1 is zero, and a fixed a2 leaves the rate with the drift a1·r/(2 − 2γ) alone
    absorbing: bool = False  # for γ under 1, a rate that reaches zero stays there
    constant_form: str | None = None  # where γ varies over time: the same model with a constant γ

    @property
    def varying(self) -> bool:
        return self.constant_form is not None

    @property
    def allows_any_sign(self) -> bool:
        """Whether rates may be at or below zero."""
        return self.gamma == 0


SHORT_RATE_MODELS = {
    "Merton": Specification(family="OU", gamma=0.0, fixed=("a1",)),
    "OU": Specification(family="OU", gamma=0.0),
    "CIR": Specification(family="CIR", gamma=0.5),
    "CIR-VR": Specification(family="CIR", gamma=1.5, fixed=("a1", "a2")),
    "CEV": Specification(family="CIR", fixed=("a2",), absorbing=True),
    "AG": Specification(family="CIR", gamma=1.5),
    "OU-CEV": Specification(family="OU"),
    "CIR-CEV": Specification(family="CIR"),
    "TV-OU-CEV": Specification(family="OU", constant_form="OU-CEV"),
    "TV-CIR-CEV": Specification(family="CIR", constant_form="CIR-CEV"),
}
NESTED_MODELS = (  # each (narrow, wide)
    ("Merton", "OU"),
    ("OU", "OU-CEV"),
    ("OU-CEV", "TV-OU-CEV"),
    ("CIR", "CIR-CEV"),
    ("CIR-VR", "CIR-CEV"),
    ("CEV", "CIR-CEV"),
    ("AG", "CIR-CEV"),
    ("CIR-CEV", "TV-CIR-CEV"),
)
