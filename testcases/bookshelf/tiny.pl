UCLA pl 1.0

a 3.4 1.25 : N
b 5 2 : N
c 29.5 11 : FS
tall 14 7 : N
macro 28 0 : N /FIXED
pad -3 15 : N
bump 2 2 : N /FIXED_NI
