"""Joins the ends that are left after repeats are resolved, where reads lead from one to another."""
