"""The command line. Heavy libraries load only once a command needs them."""
