using System.Net;
using Azure;
using Azure.Data.Tables;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;

namespace Raspro.Journey.Tests.Compatibility;

/// <summary>During an upgrade, an old worker meets what a new one has written.</summary>
public sealed class NewerFormatTests
{
    private const int Newer = StoredJson.Format + 1;

    [Fact]
    public async Task A_reading_for_a_newer_chart_is_tried_again_and_not_quarantined()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await clinic.AdmitAsync("other");
        var message = clinic.Message("p", """{"hr":72}""");
        await SetChartFormatAsync(clinic, Newer);

        await Assert.ThrowsAsync<NewerFormatException>(() => clinic.DeliverAsync(message, clinic.Message("other", """{"hr":60}""")));

        Assert.Empty(await clinic.Api.ListAsync("/api/v1/quarantine"));
        Assert.Single(await clinic.Api.ListAsync("other", "readings"));

        await SetChartFormatAsync(clinic, StoredJson.Format);
        await clinic.DeliverAsync(message);

        Assert.Equal(72, (double)Assert.Single(await clinic.Api.ListAsync("p", "readings"))["value"]!);
    }

    [Fact]
    public async Task A_chart_of_no_known_format_is_damaged_and_holds_up_no_batch()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await SetChartFormatAsync(clinic, 0);

        await clinic.DeliverAsync(clinic.Message("p", """{"hr":72}"""));

        Assert.Single(await clinic.Api.ListAsync("/api/v1/quarantine"));
        Assert.Collection(
            clinic.Errors.Take(),
            error => Assert.Contains("was quarantined", error),
            error => Assert.Contains("could not be checked", error));
    }

    [Theory]
    [InlineData(Newer, StoredJson.Format)]
    [InlineData(StoredJson.Format, Newer)]
    public async Task A_stage_leaves_its_message_on_the_queue_when_it_or_its_chart_is_newer(int messageFormat, int chartFormat)
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await SetChartFormatAsync(clinic, chartFormat);
        var message = $$"""{"format":{{messageFormat}},"items":["p"]}""";

        await Assert.ThrowsAsync<NewerFormatException>(() => clinic.Get<StageRouter>().RunAsync(QueueNames.Notify, message, default));
    }

    [Theory]
    [InlineData("/api/v1/patients/p")]
    [InlineData("/api/v1/triage")]
    public async Task A_request_for_a_newer_chart_is_told_to_try_again(string path)
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        await SetChartFormatAsync(clinic, Newer);

        using var response = await clinic.Api.TryAsync(HttpMethod.Get, path);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.Contains("newer version of Raspro", await response.Content.ReadAsStringAsync());
        Assert.Contains(nameof(NewerFormatException), Assert.Single(clinic.Errors.Take()));
    }

    private static Task<Response> SetChartFormatAsync(Clinic clinic, int format) =>
        clinic.Get<Tables>().Charts.Client.UpdateEntityAsync(new TableEntity("p", Tables.Only) { ["Format"] = format }, ETag.All);
}
