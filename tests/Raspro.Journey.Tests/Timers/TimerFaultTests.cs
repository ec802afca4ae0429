using Raspro.Journey.Tests.Alerting;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Stages;
using Raspro.Pipeline.Storage;
using Raspro.Pipeline.Timers;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Timers;

/// <summary>A critical alert goes to the second physician five minutes after the first was texted, whatever becomes of its timer.</summary>
public sealed class TimerFaultTests
{
    private const string Escalated = "^CRITICAL .*SpO2 70.*Unanswered";

    [Fact]
    public async Task A_lost_timer_is_noticed_and_run_within_two_minutes()
    {
        await using var home = await OpenAlertAsync();

        home.Clinic.Timers.Take(_ => true);
        await home.Clinic.WaitAsync(5.5, 0.5);

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
        Assert.Empty(home.Read(Clinic.Fallback));
        TextAssert.Only("did not come from their queue", home.Clinic.Errors.Take());
    }

    [Fact]
    public async Task Escalation_goes_on_late_while_no_timer_message_arrives_at_all()
    {
        await using var home = await OpenAlertAsync();

        for (var step = 0; step < 14; step++)
        {
            home.Clinic.Timers.Take(_ => true);
            await home.Clinic.WaitAsync(0.5);
        }

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
        Assert.NotEmpty(home.Clinic.Errors.Take());
    }

    [Fact]
    public async Task A_timer_that_has_lost_its_row_too_is_found_by_the_daily_census()
    {
        await using var home = await OpenAlertAsync();
        var rows = home.Clinic.Get<Tables>().Timers;
        home.Clinic.Timers.Take(_ => true);
        await Task.WhenAll(await rows.QueryAsync(null, default).Select(row => rows.TryDeleteAsync(row, default)).ToListAsync());

        await home.Clinic.WaitAsync(9, 9);
        Assert.Empty(home.Read(Clinic.Second));
        await home.Clinic.WaitAsync(1440, 1440);

        TextAssert.Any(Escalated, home.Read(Clinic.Second));
    }

    [Fact]
    public async Task A_doubled_timer_escalates_once_and_leaves_one_timer()
    {
        await using var home = await OpenAlertAsync();
        var timers = home.Clinic.Timers;

        for (var minute = 0; minute < 6; minute++)
        {
            timers.Take(IsWake).ForEach(timer => Array.ForEach([timer, timer with { }], timers.Add));
            await home.Clinic.WaitAsync(1);
        }

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
        var rows = await home.Clinic.Get<Tables>().Timers.QueryAsync(null, default).ToListAsync();
        Assert.Single(rows, row => row.Value.Kind == TimerKind.Wake);
    }

    [Fact]
    public async Task A_timer_that_comes_early_goes_back_to_wait()
    {
        await using var home = await OpenAlertAsync();
        await home.Clinic.WaitAsync(4);

        foreach (var timer in home.Clinic.Timers.Take(_ => true))
        {
            await home.Clinic.RunAsync(timer);
        }

        await home.Clinic.DrainAsync();
        Assert.Empty(home.Read(Clinic.Second));
        await home.Clinic.WaitAsync(1);

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
    }

    [Fact]
    public async Task A_timer_that_overtakes_the_write_of_its_chart_makes_that_write_arm_another()
    {
        var hook = new StorageHook();
        await using var home = await Home.OpenAsync(setup: hook.Setup);
        await using var other = await home.Clinic.OpenSecondWorkerAsync();

        // Leaves the timer nothing else to write.
        await home.Clinic.Get<Pipeline.Charts.ChartStore>().ChangeAsync("p", _ => { }, default);
        hook.Before("PUT patients", () =>
        {
            home.Clinic.Clock.Advance(TimeSpan.FromSeconds(30));
            return other.RunTimersAsync();
        });

        await home.TypeAsync("spo2=70");
        await home.Clinic.WaitAsync(5);

        Assert.True(hook.HasRun);
        TextAssert.Only(Escalated, home.Read(Clinic.Second));
    }

    [Fact]
    public async Task A_poisoned_timer_is_run_by_the_sweep_fails_the_checkup_and_may_be_sent_again()
    {
        await using var home = await OpenAlertAsync();
        var clinic = home.Clinic;
        var poison = clinic.Get<StorageAccount>().Queue(QueueWatch.PoisonOf(QueueNames.UrgentTimers));
        await poison.CreateAsync();
        await clinic.WaitAsync(4);
        await poison.SendMessageAsync(Assert.Single(clinic.Timers.Take(timer => timer.Queue == QueueNames.UrgentTimers)).Message);

        await clinic.WaitAsync(3, 0.5);

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
        Assert.Single(clinic.Errors.Take());
        var checks = await clinic.Get<Checkup>().RunAsync(default);
        Assert.Equal(["timers", "queues"], checks.Where(check => !check.Ok).Select(check => check.Name));
        Assert.Equal(1, await clinic.Get<Redelivery>().ResendPoisonedAsync(QueueNames.UrgentTimers, default));
        await clinic.DrainAsync();
        Assert.Empty(clinic.Phones.Take());
    }

    [Fact]
    public async Task A_timer_that_always_fails_is_tried_again_and_holds_up_no_other()
    {
        await using var home = await OpenAlertAsync();
        var clinic = home.Clinic;
        await clinic.Get<Tables>().Charts.Client.AddEntityAsync(
            new Azure.Data.Tables.TableEntity("damaged", Tables.Only) { ["Format"] = 0 });
        await clinic.Get<TimerStore>().ArmAsync(TimerMessage.Rearm("damaged", clinic.Now, urgent: true), default);

        clinic.Timers.Take(_ => true);
        await clinic.WaitAsync(7);

        TextAssert.Only(Escalated, home.Read(Clinic.Second));
        Assert.InRange(clinic.Errors.Take().Count(error => error.StartsWith("An overdue timer failed", StringComparison.Ordinal)), 2, 3);
    }

    [Fact]
    public async Task A_text_whose_retry_is_lost_is_still_sent()
    {
        await using var home = await Home.OpenAsync();
        home.Clinic.Phones.Answer = _ => new SmsOutcome(SmsStatus.Throttled);
        await home.TypeAsync("spo2=70");
        home.Clinic.Phones.Answer = _ => null;

        var lost = home.Clinic.Timers.Take(timer => timer.Timer.Kind == TimerKind.Text);
        Assert.Contains(lost, timer => timer.Queue == QueueNames.UrgentTimers);
        await home.Clinic.WaitAsync(2, 0.5);

        TextAssert.Only("^CRITICAL .*SpO2 70", home.Read());
        Assert.Single(home.Clinic.Errors.Take());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task In_a_real_queue_a_timer_is_hidden_until_it_is_due_and_never_expires(bool stockAzurite)
    {
        await using var clinic = await Clinic.OpenAsync(new ClinicSetup { HoldsTimers = false, StockAzurite = stockAzurite });
        var queue = clinic.Get<StorageAccount>().Queue(QueueNames.UrgentTimers);
        var later = TimerMessage.Rearm("later", clinic.Now.AddDays(1), urgent: true);
        var soon = TimerMessage.Rearm("soon", clinic.Now.AddSeconds(0.5), urgent: true);

        await clinic.Get<TimerStore>().ArmAsync(later, default);
        await clinic.Get<TimerStore>().ArmAsync(soon, default);

        var visible = Assert.Single(
            await RunningHost.UntilAsync(async () => (await queue.PeekMessagesAsync(32)).Value, all => all.Length > 0));
        Assert.Equal([soon], StageQueues.Read<TimerMessage>(visible.Body.ToString()).Items);
        Assert.Equal(9999, visible.ExpiresOn!.Value.Year);

        // It has waited since it was due, by the service's clock, and not since it was sent.
        clinic.Clock.Advance(TimeSpan.FromSeconds(30.5));
        var state = (await clinic.Get<QueueWatch>().ReadAsync(default)).Single(each => each.Queue == QueueNames.UrgentTimers);
        Assert.Equal((2, TimeSpan.FromSeconds(30)), (state.Waiting, state.Age));
    }

    private static bool IsWake(HeldTimer timer) => timer.Timer.Kind == TimerKind.Wake;

    private static async Task<Home> OpenAlertAsync()
    {
        var home = await Home.OpenAsync();
        await home.TypeAsync("spo2=70");
        TextAssert.Only("^CRITICAL", home.Read());
        return home;
    }
}
