"""What is asked after the first answer. Each question is a series of solves by `engine`, under one clock."""
