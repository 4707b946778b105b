"""What every layer needs: errors, arrays, memory and threads."""
