"""How sure a plan's time is, from its orders played on many drawn days."""

from busevac.analysis.replay.certainty import RULES, Certainty, Likely, answer, how_sure, likely

__all__ = ["RULES", "Certainty", "Likely", "answer", "how_sure", "likely"]
