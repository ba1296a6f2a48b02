typedef int place;
typedef enum { empty, short, long } job;
typedef struct { job[2] slot; int head; int count; } queue;

void put(queue &q, job j) {
  q.slot[(q.head + q.count) % 2] = j;
  q.count++;
}

int is_next(queue &q, job j) {
  if (q.count == 0) { return 0; }
  return q.slot[q.head] == j;
}

void drop(queue &q) { q.head = 1 - q.head; q.count--; }

initially { queue jobs; place shortDue = 1, longDue = 1, done; }

transition [intermediate { shortDue--; }] putShort [1,1] when (shortDue >= 1) { shortDue--; put(jobs, short); }
transition [intermediate { longDue--; }] putLong [0,2] when (longDue >= 1) { longDue--; put(jobs, long); }
transition [priority=1] serveShort [2,2] when (is_next(jobs, short)) { drop(jobs); done++; }
transition [priority=1, cost=4] serveLong [5,5] when (is_next(jobs, long)) { drop(jobs); done++; }

check AF [0,8] (done == 2)
check mincost (done == 2)
check maxv jobs.count
