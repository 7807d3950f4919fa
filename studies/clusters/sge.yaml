# A cluster file for Grid Engine: foamflow run STUDY --cluster cluster.yaml
scheduler: sge
# queue: all.q
# account: my-project               # the project (-P)
cores: 16                           # of each job; asked for as `-pe smp 16`
memory: 16 GB                       # of each job; asked for as mem_free for each core
walltime: 01:00:00                  # jobs are replaced as they run out
max_jobs: 4                         # queued or running at once
setup:                              # a Grid Engine job does not inherit your shell's environment
  - source /etc/profile
  - module load openfoam

# wait: 12 h                        # how long to go on without any worker; the default is 1 h
# scratch: $TMPDIR                  # solve on the node's own disk
# directives: [-pe openmp 16]       # further #$ lines; `qconf -spl` lists your site's parallel environments
