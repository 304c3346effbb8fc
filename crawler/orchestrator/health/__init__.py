"""The one owner of the question "when may this be tried again?". docs/reference/hosts.md has its rules.

policy.py     the rules, as a table and a pure function
faults.py     which row of that table an adapter's error is
failures.py   applies the policy to a job, and to the list, account or seed that it was for
hosts.py      applies it to hosts and their endpoints
outage.py     notices that the fault is probably in our own network
absence.py    says when to believe that an account is gone
checks.py     the requests that tell a broken list from a broken host, and a deletion from a stray 404
resuming.py   brings the waits of earlier runs up to date

What waits, and until when, stands in one schedule: `state.retries`.
"""
