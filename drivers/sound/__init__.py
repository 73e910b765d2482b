"""Where sound goes: a speaker or a file."""
