"""When to choose a round, and which of its picks to read now. docs/methods/scheduling.md has the method.

scheduler.py    one round after another, for a dataset
overlap.py      rounds that overlap, for a live network. It uses the rest:
throughput.py   how fast the budget must be spent, and how far ahead a round looks
survey.py       what each host is like, and what it has been given (`load.py`)
admission.py    which picks are worth their time
eta.py          the estimate of the whole run's time, for the log
"""
