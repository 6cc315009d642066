"""Shows the results of ``evaluate`` and ``compare``: as tables, a web page and Bandage colours."""
