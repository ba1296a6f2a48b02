typedef int place;
const int batch = 2;
parameters a >= 3 and a < 9

initially { place dough=batch, baked=0, door, café=1; }

transition [intermediate { café = café - 1; }] knead (1,4]
  when (café >= 1 and dough < 3)
  { café = café - 1, dough = dough + 1, door = door + 1; }
// Paused while the door is open.
transition [priority=1, intermediate { dough = dough - batch; }, speed=min(1,max(0,1-door))]
  bake [3,2*a) when (dough >= batch) { dough = dough - batch, door = door, baked = baked + 1; }
for $i = 1, 2 {
  transition [priority=7] shut [$i,inf] when (door >= 1 && dough > 0) { door = door - 1; }
}

check [exploration=bf] EF [0,10] (baked >= 1 and not deadlock)
check (door == 1) --> [0,b] (door == 0) with (b <= a)
