using Microsoft.Azure.Functions.Worker.Extensions.Abstractions;

// Worker extension 5.1.0 asks for host extension 5.1.0, which can checkpoint unprocessed events on scale-out and shutdown.
// The build takes the highest version asked for, but reads this attribute only in assemblies without functions.
[assembly: ExtensionInformation("Microsoft.Azure.WebJobs.Extensions.EventHubs", "6.5.2", true)]
