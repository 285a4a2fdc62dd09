"""The entry point of the partner process."""

from busevac.solvers.auto.partner import serve
from busevac.solvers.auto.strategy import assist

serve(assist)
