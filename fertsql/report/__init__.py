"""One file with a survey's main results, for readers who will never run a command."""
