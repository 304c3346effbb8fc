"""How an option is declared, and the options that several adapters share.

The command line makes its flags from these declarations, so nothing here may import a heavy library.
"""

from adapters.options.declaration import (
    Declaration,
    Option,
    OptionGroup,
    RunFacts,
    UnusedWhen,
    declarations,
)
from adapters.options.files import FileOptions
from adapters.options.http import HttpOptions

__all__ = [
    "Declaration",
    "FileOptions",
    "HttpOptions",
    "Option",
    "OptionGroup",
    "RunFacts",
    "UnusedWhen",
    "declarations",
]
