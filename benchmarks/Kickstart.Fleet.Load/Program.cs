// Measures a real kickstart-fleet with simulated hosts, on loopback. scripts/bench-fleet says what each measurement is.
using Kickstart.Fleet.Load;

using var fleet = new ScratchFleet(program: args[0], count: int.Parse(args[2]));
return await (args[1] == "review"
    ? ReviewBenchmark.RunAsync(fleet, image: args[3])
    : RolloutBenchmark.RunAsync(fleet, args[1] == "failover"));
