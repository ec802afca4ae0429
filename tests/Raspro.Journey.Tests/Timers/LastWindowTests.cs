using Raspro.Journey.Tests.Support;

namespace Raspro.Journey.Tests.Timers;

/// <summary>The last window of a stream has no message to close it.</summary>
public sealed class LastWindowTests
{
    [Theory]
    [InlineData(9, 4)]
    [InlineData(39, 18)]
    public async Task It_is_stored_sooner_the_shorter_the_stream_was(int streamMinutes, int withinMinutes)
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync(plan: """{"preset":"general"}""");
        var windowLength = TimeSpan.FromMinutes(5);
        var firstWindow = new DateTimeOffset(((clinic.Now.UtcTicks / windowLength.Ticks) + 1) * windowLength.Ticks, TimeSpan.Zero);
        clinic.Clock.SetUtcNow(firstWindow.AddSeconds(30));
        for (var minute = 0; minute <= streamMinutes; minute++)
        {
            await clinic.DeliverAsync(clinic.Message("p", $$"""{"hr":{{70 + (minute % 5)}}}"""));
            await PassMinuteAsync();
        }

        for (var minute = 0; minute < withinMinutes; minute++)
        {
            await PassMinuteAsync();
        }

        Assert.Equal((streamMinutes + 1) / 5, (await clinic.Api.ListAsync("p", "windows")).Count);

        Task PassMinuteAsync()
        {
            clinic.Clock.Advance(TimeSpan.FromMinutes(1));
            return clinic.RunTimersAsync();
        }
    }
}
