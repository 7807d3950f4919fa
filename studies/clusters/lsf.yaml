# A cluster file for LSF: foamflow run STUDY --cluster cluster.yaml
scheduler: lsf
# queue: normal
# account: my-project               # the project (-P)
cores: 16                           # of each job, on one host
memory: 16 GB                       # of each job; converted to the unit that lsf.conf names
walltime: 01:00:00                  # jobs are replaced as they run out
max_jobs: 4                         # queued or running at once
setup:                              # shell lines that make OpenFOAM available in a job
  - module load openfoam

# wait: 12 h                        # how long to go on without any worker; the default is 1 h
# scratch: $TMPDIR                  # solve on the host's own disk
# directives: ['-R "rusage[mem=1000]"']   # further #BSUB lines
