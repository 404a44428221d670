"""sparesym: proofs, closed forms and certified optima for spare-ordering policies.

The public API is listed in `__init__.pyi`, where editors and type checkers read it. Each name
loads on first use, so that the command's help needs no SymPy.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
