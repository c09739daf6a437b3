"""What is the air at a height, and what follows from a whole column?"""
