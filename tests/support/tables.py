"""A made-up timetable."""

CLEAN = """line,direction,train,sequence,station,arrival,departure
Red,0,r1,1,West,09:05:00,09:05:00
Red,0,r1,2,Cross,09:10:00,09:11:00
Red,0,r2,1,West,23:55:00,23:55:00
Red,0,r2,2,Cross,24:01:00,24:02:00
Red,0,r3,1,West,24:10:00,24:10:00
Red,0,r3,2,Cross,24:15:00,24:15:00
"""
