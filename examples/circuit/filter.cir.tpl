Low-pass RLC filter, run {{run}}
V1 in 0 DC 0 AC 1
R1 in mid {{R}}
L1 mid out {{L}}
C1 out 0 {{C:.9e}}

.control
set numdgt=10
ac lin 1 2k 2k
let gain = mag(v(out))
let phase = ph(v(out))
print gain phase > response.txt
quit
.endc
.end
