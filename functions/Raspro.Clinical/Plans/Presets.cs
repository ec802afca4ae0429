using System.Collections.Concurrent;

namespace Raspro.Clinical.Plans;

/// <summary>The shipped plans. They are starting points that a clinician must approve.</summary>
public static class Presets
{
    public const string Default = "general";
    private const string Prefix = "Presets/";
    private static readonly ConcurrentDictionary<string, CarePlan> Loaded = new(StringComparer.OrdinalIgnoreCase);

    public static IReadOnlyList<string> Names { get; } =
        [.. typeof(Presets).Assembly.GetManifestResourceNames().Select(name => name[Prefix.Length..]).Order(StringComparer.Ordinal)];

    public static CarePlan General => Get(Default);

    public static bool Exists(string name) => Names.Contains(name, StringComparer.OrdinalIgnoreCase);

    public static CarePlan Get(string name) => Loaded.GetOrAdd(name, key => PlanReader.Parse(Text(key)));

    internal static string Text(string name)
    {
        using var stream = typeof(Presets).Assembly.GetManifestResourceStream(Prefix + name.Trim().ToLowerInvariant())
            ?? throw new BadInputException($"There is no preset '{name}'. {Spelling.Suggest(name, Names)}", "preset");
        return new StreamReader(stream).ReadToEnd();
    }
}
