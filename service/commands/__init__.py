"""One module a subcommand, each with a `register` for argparse."""
