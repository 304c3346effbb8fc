"""The crawl's own settings, with a module for each concern.

`outprobe --help` imports these modules, so they import a heavy library only inside a function.
"""
