using System.CommandLine;
using System.Globalization;
using Raspro.Cli.Input;
using Raspro.Cli.Output;
using Raspro.Clinical;
using Raspro.Files;
using Raspro.Learning.Apnea;

namespace Raspro.Cli.Models;

/// <summary><c>raspro predict apnea</c>.</summary>
internal static class ApneaPrediction
{
    public static Command Command()
    {
        var (files, format) = (ReadingOptions.FilesArgument(), Results.FormatOption());
        var command = new Command("apnea", "Find sleep apnea minute by minute, from beat times in seconds in column time_s.") { files, format };
        var reading = ReadingOptions.AddColumnOptionsTo(command);
        command.SetAction(parsed =>
        {
            var settings = reading.Read(parsed);
            using var detector = new ApneaDetector();
            Action<string, double?[]> write = parsed.GetValue(format) == "table" ? WriteTable : WriteLines;
            return EachFile.Run(
                parsed.GetRequiredValue(files),
                file => write(file, Predict(detector, file, NumericColumn.Read(file, "time_s", settings, "beat_time", "seconds", "time"))));
        });
        return command;
    }

    /// <summary>Probabilities are cut to four places, not rounded, so that none crosses the threshold in print.</summary>
    private static double?[] Predict(ApneaDetector detector, string file, double[] column)
    {
        var beats = Array.FindAll(column, double.IsFinite);
        var steps = beats.Zip(beats.Skip(1), (before, after) => after - before).Order().ToArray();
        var backward = steps.Count(step => step < 0);
        if ((backward > 0 && steps[^1] <= 0) || backward <= steps.Length / 20)
        {
            // Newest first, or pieces joined in the wrong order. Many more steps back than this mean that the column holds something else.
            Array.Sort(beats);
            Note(backward, "beat times were out of order and have been sorted.");
        }

        try
        {
            if (steps.Length >= 100 && steps[steps.Length / 2] > 10)
            {
                throw new BadInputException(
                    "The beats are too far apart for times in seconds. Divide milliseconds by 1000, or sample numbers by the sampling rate.");
            }

            var minutes = detector.Predict(beats).Select(probability => probability is { } known ? Math.Floor(known * 1e4) / 1e4 : probability).ToArray();
            var unscored = minutes.Count(probability => probability is null);
            if (unscored == minutes.Length)
            {
                throw new BadInputException(
                    $"There is not enough data yet: apnea needs {ApneaDetector.FewestMinutes} minutes of usable beats in one stretch. "
                        + "Give a longer recording, with beat times in seconds and a rate that is not fixed.");
            }

            Note(unscored, $"of {minutes.Length} minutes have too few usable beats, and no score.");
            return minutes;
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{file}: {error.Message}");
        }

        void Note(int count, string text)
        {
            if (count > 0)
            {
                Console.Error.WriteLine($"{file}: {count} {text}");
            }
        }
    }

    private static bool? IsApnea(double? probability) => probability is null ? null : probability >= ApneaDetector.Threshold;

    private static void WriteLines(string file, double?[] minutes)
    {
        foreach (var (minute, probability) in minutes.Index())
        {
            Results.WriteJsonLine(new { Type = "apnea", File = file, Minute = minute, Probability = probability, Predicted = IsApnea(probability) });
        }
    }

    private static void WriteTable(string file, double?[] minutes)
    {
        Results.WriteTable(["Minute", "Probability", "Apnea"], minutes.Select((probability, minute) => (string[])
        [
            minute.ToString(CultureInfo.InvariantCulture),
            probability?.ToString("0.0000", CultureInfo.InvariantCulture) ?? "-",
            IsApnea(probability) switch { true => "yes", false => "no", null => "too few beats" },
        ]));
        int apnea = minutes.Count(probability => IsApnea(probability) == true), scored = minutes.Count(probability => probability is not null);
        Console.Out.WriteLine(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{file}: apnea in {apnea} of {scored} scored minutes ({60d * apnea / scored:0.0} an hour). This is a screening aid, not a diagnosis."));
    }
}
