"""The classes that a spec may assume, with their rules. They are data, which every engine reads."""

from boundcheck.theorems.classes.of_functions import FUNCTION_UNITS, OF_FUNCTIONS
from boundcheck.theorems.classes.of_sets import OF_SETS, SET_UNITS

CLASSES = OF_FUNCTIONS | OF_SETS
CONSTANT_UNITS = FUNCTION_UNITS | SET_UNITS
