"""Where many outbreaks are worked on."""

from broadstreet.options.declare import Group, Option

WORKER_OPTIONS = {
    "workers": Option(Group.WORKERS, "N", "Local processes. Default: one a core.", int),
    "scheduler": Option(Group.WORKERS, "URL", "A Dask scheduler, such as tcp://127.0.0.1:8786."),
}
