"""The views, in the order of their tabs. Each is the folder of that name in `components/views`.

They are part of the link format: a name is a value of `view`, and begins that view's own keys,
which routes and commands must know in order to pass over them.
"""

VIEW_NAMES = (
    "explore",
    "compare",
    "plan",
    "dynamics",
    "sensitivity",
    "fit",
    "editor",
    "learn",
)
