using System.Globalization;
using Raspro.Cli.Output;
using Raspro.Clinical;
using Raspro.Learning.Pulse;
using Raspro.Web.Plots;

namespace Raspro.Cli.Pulse;

/// <summary>What <c>raspro ppg</c> writes: JSON lines as they come, or a table at the end, and the image.</summary>
internal sealed class PpgReport(bool jsonLines, int mostSegmentsDrawn)
{
    private readonly List<string[]> rows = [];
    private readonly List<(double, PulseTrace)> traces = [];
    private int segments;

    public void Add(string file, double startSeconds, PulseAnalysis analysis)
    {
        var verdict = PulseVerdict.Of(analysis, null, null);
        if (segments++ < mostSegmentsDrawn)
        {
            traces.Add((startSeconds, PulseTrace.Of(analysis)));
        }

        if (!jsonLines)
        {
            rows.Add([
                file, Text(startSeconds, "0.##"), Text(verdict.Hr, "0.0"), Text(analysis.Beats.Count, "0"),
                Text(Math.Floor((verdict.ReliableShare * 100) + 1e-9), "0") + "%",
                verdict.Reliable ? "reliable" : "measure again: " + string.Join(", ", verdict.Reasons)]);
            return;
        }

        Results.WriteJsonLine(new
        {
            Type = "ppg",
            File = file,
            StartSeconds = InFile(0),
            verdict.Hr,
            verdict.ReliableShare,
            verdict.Reliable,
            verdict.Reasons,
            Beats = analysis.Beats.Select(
                beat => new { Seconds = InFile(beat.W), beat.Score, O = InFile(beat.O), W = InFile(beat.W), S = InFile(beat.S), Z = InFile(beat.Z) }),
            EndSeconds = InFile(analysis.Seconds),
            analysis.Inverted,
            Doubtful = analysis.Doubtful.Select(stretch => new { From = InFile(stretch.From), To = InFile(stretch.To) }),
        });

        double? InFile(double? seconds) => seconds is { } known ? Math.Round(startSeconds + known, 3) : null;

        static string Text(double? value, string format) => value?.ToString(format, CultureInfo.InvariantCulture) ?? "-";
    }

    public void Finish(string? svgPath)
    {
        if (rows.Count > 0)
        {
            Results.WriteTable(["File", "Start (s)", "HR", "Beats", "Reliable", "Verdict"], rows);
        }

        if (svgPath is null)
        {
            return;
        }

        try
        {
            File.WriteAllText(svgPath, PulseSvg.Draw(traces));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot write '{svgPath}'. Name another file with --svg.");
        }

        if (segments > traces.Count)
        {
            Console.Error.WriteLine($"{svgPath} shows the first {traces.Count} of {segments} segments.");
        }
    }
}
