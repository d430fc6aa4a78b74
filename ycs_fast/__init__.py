from .backends.decoding import decode, evaluate
from .model.check import Violation, check
from .model.instance import Instance
from .model.generate import generate
