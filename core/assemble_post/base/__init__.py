"""What every layer uses: errors, limits, arrays, threads and temporary files."""
