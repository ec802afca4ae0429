using System.Globalization;
using Raspro.Clinical;

namespace Raspro.Benchmarks;

/// <summary>A benchmark's options, each a name and a value: <c>--devices 100</c>.</summary>
internal sealed class Options
{
    private readonly Dictionary<string, string> values = [];

    public Options(string[] args, params string[] known)
    {
        foreach (var pair in args.Chunk(2))
        {
            if (pair is not [var name, var value] || !known.Contains(name))
            {
                throw new BadInputException($"The options are {string.Join(", ", known)}, each with a value.");
            }

            values[name] = value;
        }
    }

    public string? Text(string name) => values.GetValueOrDefault(name);

    public int Number(string name, int usual)
    {
        if (Text(name) is not { } text)
        {
            return usual;
        }

        return int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number > 0
            ? number
            : throw new BadInputException($"{name} takes a whole number from 1.");
    }
}
