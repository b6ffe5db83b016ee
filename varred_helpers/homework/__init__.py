"""Homework that marks itself. The names below are public; docs/homework.md is the manual.

questions    the three kinds of question, and a student's variant of one
bank/        the course's questions
trials       running a student's function many times, and counting its evaluations
judging      an answer → a mark and its reasons
student      what the posted notebook calls: the problems, and the self-check
tables       CSV files as spreadsheets save them
roster       who is in the class
folder       the assignment's folder, a stored format
assigning    `varred assign`, with notebooks (the one to post, and the keys) and paper
submissions  whose file is whose, in a folder or a zip
running      one submission in its own process, which is worker
marking      `varred mark`, with by_hand (the instructor's marks), reports and worksheet
"""

from .questions import Estimator, Number, Trial, Written, question
from .student import Homework

__all__ = ["Estimator", "Homework", "Number", "Trial", "Written", "question"]
