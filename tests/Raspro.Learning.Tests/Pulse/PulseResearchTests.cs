using System.Text;
using Raspro.Learning.Networks;
using Raspro.Learning.Pulse;
using Raspro.Research.Pulse;
using Raspro.Testing;

namespace Raspro.Learning.Tests.Pulse;

public sealed class PulseResearchTests
{
    [Fact]
    public void Labels_CallAnIrregularPulseClean_AndAPulseThatIgnoresTheEcgAnError()
    {
        var random = new SeededRandom(2);
        var (samples, onsets) = Pulses.Of(() => random.Uniform(0.5f, 1.1f), Waveform.RateHz, 30);
        Pulses.Noise(400, 0.8, 1).CopyTo(samples, 1200);
        var labelled = EcgLabeller.Label(
            Waveform.Of(samples, new Resampler(Waveform.RateHz)), [.. onsets.Select(onset => ((int)((onset - 0.25) * Waveform.RateHz), true))]);
        Assert.All(labelled.Qualities[200..1050], quality => Assert.Equal(Quality.Clean, quality));
        Assert.All(labelled.Qualities[1300..1500], quality => Assert.Equal(Quality.Error, quality));
    }

    [Fact]
    public void Training_IsRepeatable_AndListsWhomItSaw()
    {
        using var scratch = new ScratchFolder();
        var folder = Directory.CreateDirectory(scratch.File("bidmc")).FullName;
        File.WriteAllText(Path.Combine(folder, "index.csv"), "record,subject,fs_hz\nabsent,held-out,125\nbidmc_02,seen,125\n");
        Array.ForEach(["bidmc_02.csv.gz", "bidmc_02.ecg_beats.csv.gz"], file => File.Copy(Repository.Data("ppg", "bidmc", file), Path.Combine(folder, file)));
        var runs = Array.ConvertAll([1, 1, 2], seed => PulseTraining.Train(scratch.Path, seed, _ => { }, rounds: 1));
        Assert.Equal(runs[0]["pulse.onnx"], runs[1]["pulse.onnx"]);
        Assert.NotEqual(runs[0]["pulse.onnx"], runs[2]["pulse.onnx"]);
        Assert.Equal("bidmc/seen\n", Encoding.UTF8.GetString(runs[0][PulseTraining.PeopleFile]));
    }

    [Fact]
    public void ShippedModel_SawOnlyTheDevelopmentPeople() => Assert.Equal(
        new PulseData(Repository.Data()).DevelopmentPeople(),
        Encoding.UTF8.GetString(ShippedFiles.Read(PulseTraining.PeopleFile)).Split('\n', StringSplitOptions.RemoveEmptyEntries));
}
