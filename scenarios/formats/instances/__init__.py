"""The text files of benchmark instances. All begin with counts and are often named .txt, so the content decides."""
