using System.Reflection;
using Raspro.Clinical;

namespace Raspro.Benchmarks;

/// <summary>One measurement. It prints its figures beside their targets.</summary>
internal interface IBenchmark
{
    string Name { get; }

    Task RunAsync(string[] options);
}

internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        var all = Assembly.GetExecutingAssembly().GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
            .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
            .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
            .ToList();
        var chosen = args.Length == 0 ? all : all.FindAll(benchmark => benchmark.Name == args[0]);
        if (chosen.Count == 0)
        {
            Console.Error.WriteLine($"Name one of: {string.Join(", ", all.Select(benchmark => benchmark.Name))}; or none, to run them all.");
            return 2;
        }

        foreach (var benchmark in chosen)
        {
            Console.WriteLine($"== {benchmark.Name}");
            try
            {
                await benchmark.RunAsync([.. args.Skip(1)]);
            }
            catch (BadInputException error)
            {
                Console.Error.WriteLine(error.Message);
                return 2;
            }
        }

        return 0;
    }
}
