"""Every option, declared once, as a field of `Reading`, `Settings` or `Scenario`.

The command's flags, the refusal of an option that a method ignores and the record in a result all
come from these declarations. Nothing here loads a heavy library, so `--help` answers at once.
"""
