"""Reading a table of contracts, as cap books and positions both are. Private."""

from ratesdesk.analyses.deals._deal_fields import DealFields, plain_word

__all__ = ["DealFields", "plain_word"]
