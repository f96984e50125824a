"""Compiles Siml models of populations, and runs them.

>>> model = simc.Model("epidemic.scenario")
>>> model.run(150, summary=True, set={"beta": 0.3}).to_pandas()
"""

from ._errors import CompileError, Diagnostic, Error, Fault, ModelWarning, Place
from ._model import Model, Parameter

__all__ = ["CompileError", "Diagnostic", "Error", "Fault", "Model", "ModelWarning", "Parameter", "Place"]
