"""Run a method, put the user's labels on its answer, and give a `Result`."""
