global using Kickstart.Parser;
global using Kickstart.Planner;
global using Kickstart.Planner.Machines.Metadata;
