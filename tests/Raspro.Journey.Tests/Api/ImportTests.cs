using Raspro.Journey.Tests.Support;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Api;

public sealed class ImportTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_file_becomes_history_with_no_texts_and_live_alerts_still_go(bool alreadyMonitored)
    {
        await using var clinic = await Clinic.OpenAsync();
        using var scratch = new ScratchFolder();
        await clinic.AdmitAsync();
        await clinic.WearAsync(alreadyMonitored ? 5 : 0, Clinic.Well);
        var file = scratch.Write("export.csv", "Date;Time;Blood pressure;Glucose mmol/L\n16.01.2015;19:30;190/80;2,1\n15.01.2015;07:30;130/80;5,5\n");
        string[] import = ["import", file, "--patient", "p", "--url", clinic.Api.Http.BaseAddress!.ToString(), "--token", Clinic.Token, "--time-zone", "Europe/Rome", "--format", "jsonl"];

        var (first, again) = (await Commands.RasproAsync(import), await Commands.RasproAsync(import));
        await clinic.WaitAsync(5);

        Assert.Equal((6, 0), ((int)first.JsonLines()[0]["added"]!, (int)again.JsonLines()[0]["added"]!));
        Assert.Equal("""{"t":"2015-01-15T06:30:00Z","sensor":"dbp","value":80,"symbol":"A","flags":["imported"]}""", (await clinic.Api.ListAsync("p", "readings"))[0].ToJsonString());
        Assert.Equal("critical cleared", (await clinic.Api.ListAsync("p", "alerts")).Select(alert => $"{alert["level"]} {alert["state"]}").Single());
        Assert.Empty(clinic.Phones.Take());
        await clinic.WearAsync(5, "\"sbp\":190");
        Assert.StartsWith("URGENT p", clinic.Phones.TakeOne(Clinic.First));

        import[3] = "nobody";
        var refused = await Commands.RasproAsync(import);
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("no such patient", refused.Error);
    }
}
