/** How each benchmark measures. The run prints these below its table. */
export const METHODS: Record<string, string> = {
  verdict: 'The median of 21 presses, spread evenly between two polls.',
  enrolment:
    'The median of 5 on one connection. Its limit is Img2Tz, Search for a duplicate, RegModel, UpChar in case the module restarts, Store, and Search to check the slot. The plain recipe is Img2Tz, RegModel and Store.',
  bulk: "The median time between `progress` events for 40 templates, which leaves out a job's one-time work. The limit for reading one is LoadChar and UpChar, and for writing one DownChar, UpChar to check it, and Store.",
  sharing:
    'A job of 40 templates, alone and beside an idle watcher. Then at least 10 presses of 0.9 s during such jobs, by one finger, 0.3 to 0.5 s apart. Then a queue of 20 people during jobs on 100 templates, with names during the sync.',
  image: 'The median of 3, with the finger already there. Its limit is GenImg, and UpImage with 18,432 bytes.',
  scaling:
    'A backup, through a file, into a second simulator, on virtual time. Time is the median of 7 runs. Memory is the peak of reachable bytes, as the median of 3.',
  people:
    'Names are timed like `verdict`, with a file store. Syncs run on virtual time. The job that is scaled fills a half-full module, renames one person, removes one and syncs again. The limit of a sync is one read for each used slot, and one write for each missing finger.',
  access: 'The median of 200 verdicts on a module that takes no time.',
  lists: 'The median time and the highest peak memory of 3 runs of the built command.',
  framing:
    'Processor time for 1 MB and 10 MB in 64-byte chunks, as the median of 5. The noise is 500 false headers before every good packet.',
  recording:
    'Verdicts are the medians of 21 each, alternating between a plain and a recorded sensor on paced simulators. The heap is measured like `heap`, with a real file. Decoding is processor time, as the median of 3 runs of the built command on recordings of a door that is backed up now and then, less the time for an empty one.',
  cpu: 'The whole process while `watchIdentify$` waits, as the median of five 4-second windows.',
  heap: "Reachable bytes before and after, on virtual time, with V8's compilers off after a warm-up.",
  serve:
    'The built command with a log of a million entries, and a simulator behind a pseudo-terminal. The unlock command writes to a pipe, and its time is the median of 15 presses. A query is the median of 5. The heap is that of `door$` with a real log, on virtual time.',
  busy: 'The built command with a log, and a full module that takes no time. Everyone has a finger, so each change also has the door choose whom the module holds. Each figure is the longest of one run, and includes the usual pause between two polls.',
  page: 'The built command and Chromium, as the median of 21 presses or 5 loads. The flood is 50 clients on loopback.',
  'site-log': "A leader and a follower in one process, on Mosquitto, from the follower's start.",
  bundle: 'A minified esbuild bundle for browsers, with all dependencies, at gzip level 9.',
  'start-up':
    "The median of 21 starts, alternating with `node -e 0`. The first row inherits `NODE_EXTRA_CA_CERTS`, which slows both. The build caches V8's bytecode for the Node that ran it; another Node starts about a fifth slower.",
  network:
    'Timed like `verdict`, through the bridge of `r301t simulate --listen`, and again with 40 ms added to each command.',
  doors:
    "A leader and 5 or 50 followers, each with its own file and simulated module, start in step on 1,000 fingers on Mosquitto. They share one process for each core, and a change takes each about 12 ms, so the figures for 50 mostly measure that queue. A removal is timed from the write to the leader's file until the last door reports that revision, its confirmation from the request until the answer, and a new person until the last door's match, each as the worse of two. The last answer to subscriber is the median of 11 presses. The heap is that of 50 followers, each dropped 20 times, with V8's compilers off.",
};
