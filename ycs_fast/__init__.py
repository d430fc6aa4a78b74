from .backends.decoding import decode, evaluate
from .model.check import Violation, check
from .model.instance import Instance
from .model.generate import generate
from .evolve import evolve
from .model.schedule import Schedule
from .version import __version__
