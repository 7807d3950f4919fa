# A cluster file for SLURM: foamflow run STUDY --cluster cluster.yaml
scheduler: slurm
# queue: compute                    # the partition
# account: my-project
cores: 16                           # of each job, on one node
memory: 16 GB                       # of each job; about 0.5 GB a core, and more for large meshes
walltime: 01:00:00                  # jobs are replaced as they run out
max_jobs: 4                         # queued or running at once
setup:                              # shell lines that make OpenFOAM available in a job
  - module load openfoam

# wait: 12 h                        # how long to go on without any worker; the default is 1 h
# scratch: $TMPDIR                  # solve on the node's own disk
# directives: [--qos=short]         # further #SBATCH lines
# interface: ib0                    # the network that login and compute nodes share
# launcher: srun --exact --mem=0 --ntasks={ranks} --cpus-per-task=1   # for solver.ranks; the default is mpirun
# wrapper: apptainer exec ~/openfoam.sif   # if OpenFOAM is in a container

# For nodes that cannot see the results folder:
# shared_filesystem: false
# python: /opt/foamflow/bin/python  # the nodes' own Python, with the same foamflow
