using Raspro.Clinical.Alerts;
using Raspro.Clinical.Plans;

namespace Raspro.Clinical.Tests;

public sealed class News2Tests
{
    [Theory]
    [InlineData("rr", new[] { 8, 9, 11, 12, 20, 21, 24, 25.0 }, "31100223")]
    [InlineData("spo2", new[] { 91, 92, 93, 94, 95, 95.5 }, "322110")]
    [InlineData("sbp", new[] { 90, 91, 100, 101, 110, 111, 219, 220.0 }, "32211003")]
    [InlineData("hr", new[] { 40, 41, 50, 51, 90.4, 90.5, 110, 111, 130, 131 }, "3110011223")]
    [InlineData("temp", new[] { 35, 35.1, 36, 36.1, 38.04, 38.05, 39, 39.1 }, "31100112")]
    [InlineData("acvpu", new[] { 0, 1, 4.0 }, "033")]
    public void Every_band_edge(string sensor, double[] values, string points) =>
        Assert.Equal(
            points,
            string.Concat(values.Select(value => News2.Score(new Dictionary<string, double> { [sensor] = value }, new News2Settings(true, 1, null))!.Total)));

    [Theory]
    [InlineData(false, "3221100000")]
    [InlineData(true, "5443322345")]
    public void Scale_2_depends_on_oxygen(bool onOxygen, string totals) => Assert.Equal(totals, string.Concat(
        new[] { 83, 84, 85, 86, 87, 88, 92, 93, 95, 97 }.Select(
            spo2 => News2.Score(new Dictionary<string, double> { ["spo2"] = spo2 }, new News2Settings(true, 2, onOxygen))!.Total)));

    [Fact]
    public void A_total_is_partial_until_all_seven_inputs_are_known()
    {
        var values = new Dictionary<string, double> { ["rr"] = 22, ["spo2"] = 91, ["sbp"] = 120, ["hr"] = 95, ["temp"] = 37, ["oxygen"] = 1 };
        var settings = new News2Settings(true, 1, null);

        Assert.Equal("NEWS2 8 partial", News2.Score(values, settings)!.ToString());
        Assert.Equal(new News2(8, 7, AnyThree: true), News2.Score(new Dictionary<string, double>(values) { ["acvpu"] = 0 }, settings));
        Assert.Null(News2.Score(new Dictionary<string, double> { ["glucose"] = 90 }, settings));
        Assert.Null(News2.Score(new Dictionary<string, double> { ["spo2"] = 95 }, settings with { Spo2Scale = 2 }));
    }
}
