"""The scanners that turn text into columns, compiled by Cython."""
