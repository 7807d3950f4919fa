"""The interfaces between a model and the rest of foamflow. Nothing here knows a particular model."""
