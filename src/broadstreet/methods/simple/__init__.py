"""Rules of thumb that real data shows to be strong."""
