"""The ways in which the default search betters its schedule or its bound, one to a file."""

from .annealing import Annealing
from .beams import Beams
from .cover import Cover
from .groups import Groups
from .operator import Operator
from .prices import Prices
from .proofs import Proofs
from .restarts import Restarts
from .sweeps import Sweeps
from .tours import Tours

# In the order of their turns.
OPERATORS: list[type[Operator]] = [Proofs, Cover, Tours, Sweeps, Restarts, Beams, Annealing, Groups, Prices]
