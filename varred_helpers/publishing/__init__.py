"""The tools that hand the course out. They know notebooks and files, and no statistics.

handout   the course's notebooks, with or without their solutions
course    a part of them, and an instructor's own notebooks among them
progress  which exercises are solved, from saved notebooks
files     writing that never harms a file that is there
copies    a student's folder: what it lacks, and what in it is out of date
update    bringing that folder up to date, with the student's work in it
cells     which cells are the course's, and carrying the others over
stills    saving an explorer as its picture, and reconnecting it
lab       JupyterLab, as the course starts it
slides    a notebook as a lecture, in that JupyterLab
book      the course as a static web site and a PDF
"""
