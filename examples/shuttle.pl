#!/usr/bin/env perl
# A solver in Perl, with core modules only:
#
#     emucbench solve frascati -s 'command[program=perl examples/shuttle.pl]'
#
# Each UAV shuttles between one site and the areas next to it. The program draws the free starts
# at random, and prints each schedule that covers more than the last.
use strict;
use warnings;
use JSON::PP qw(decode_json);
use List::Util qw(first min shuffle);
use Time::HiRes qw(time);

my $TRIES    = 30;
my $deadline = time + 0.9 * $ENV{EMUCBENCH_TIME_LEFT};
srand $ENV{EMUCBENCH_SEED};
binmode STDOUT, ':encoding(UTF-8)';
$| = 1;    # A schedule counts from the moment it arrives, so nothing may wait in a buffer.

open my $file, '<:raw', $ENV{EMUCBENCH_INSTANCE} or die "Cannot read the instance: $!\n";
my $json = decode_json(do { local $/; <$file> });
my %in   = map { my $group = $_; map { $_ => $group->{$_}{data} } keys %$group }
    @$json{qw(coords data_vars)};
my @sites = @{ $in{site} };
my @uavs  = 0 .. $#{ $in{uav} };
my $slots = @{ $in{slot} };
my %index = map { $sites[$_] => $_ } 0 .. $#sites;

decline('batteries that age') if $in{capacity_wh};
decline('a UAV that starts in the air') if grep { $_ ne '*' && !exists $index{$_} } @{ $in{uav_start} };

my %move_wh;
$move_wh{ $in{link_from}[$_] }{ $in{link_to}[$_] } = $in{move_wh}[$_] for 0 .. $#{ $in{move_wh} };
my %near = map {
    my $site = $_;
    $site => [ grep { exists $move_wh{$_}{$site} } sort keys %{ $move_wh{$site} // {} } ]
} @sites;

my $best = -1;
for (1 .. $TRIES) {
    my ($covered, @rows) = shuttle();
    if ($covered > $best) {
        $best = $covered;
        print "\@emucbench schedule\nuav,slot,action,place\n", @rows, "\@emucbench end\n";
    }
    last if time > $deadline;
}

sub decline {
    print "\@emucbench unsupported It cannot plan for $_[0].\n";
    exit;
}

sub row {
    my ($uav, @cells) = @_;
    return join(',', map { '"' . s/"/""/gr . '"' } $in{uav}[$uav], @cells) . "\n";
}

# One day, slot by slot. Returns the number of covered slots, then the rows of the schedule.
sub shuttle {
    my @home    = map { $_ eq '*' ? $sites[ rand @sites ] : $_ } @{ $in{uav_start} };
    my @uav_wh  = @{ $in{uav_initial_wh} };
    my @site_wh = @{ $in{site_initial_wh} };
    my @rows    = map { row($_, 0, 'START', $home[$_]) } @uavs;
    my @back_in = (0) x @uavs;
    my ($covered, %covered_until) = (0);

    for my $slot (1 .. $slots) {
        $site_wh[$_] += $in{panels}[$_] * $in{solar_wh}[$_][ $slot - 1 ] for 0 .. $#sites;
        for my $uav (grep { $back_in[$_] < $slot } @uavs) {
            my ($site, $s) = ($home[$uav], $index{ $home[$uav] });
            my $spare_wh = sub {
                $uav_wh[$uav] - $in{uav_min_wh} - $move_wh{$site}{ $_[0] } - $move_wh{ $_[0] }{$site};
            };
            my $area = first { ($covered_until{$_} // 0) <= $slot && $spare_wh->($_) >= $in{cover_wh} }
                shuffle @{ $near{$site} };
            if (defined $area && $slot < $slots) {
                my $stint = min($slots - $slot, $in{cover_wh} ? int($spare_wh->($area) / $in{cover_wh}) : $slots);
                $covered_until{$area} = $slot + $stint;
                $back_in[$uav] = $slot + $stint + 1;
                $uav_wh[$uav]  = $in{uav_min_wh} + $spare_wh->($area) - $stint * $in{cover_wh};
                $covered += $stint;
                push @rows, row($uav, $slot, 'MOV', $area);
                push @rows, row($uav, $slot + $_, 'COV', $area) for 1 .. $stint;
                push @rows, row($uav, $back_in[$uav], 'MOV', $site) if $back_in[$uav] <= $slots;
            }
            elsif ($uav_wh[$uav] < $in{uav_max_wh}
                && $site_wh[$s] - $in{recharge_wh} >= $in{batteries}[$s] * $in{battery_min_wh})
            {
                $site_wh[$s] -= $in{recharge_wh};
                $uav_wh[$uav] = min($in{uav_max_wh}, $uav_wh[$uav] + $in{recharge_wh});
                push @rows, row($uav, $slot, 'REC', $site);
            }
            else {
                push @rows, row($uav, $slot, 'STAY', $site);
            }
        }
        $site_wh[$_] = min($site_wh[$_], $in{batteries}[$_] * $in{battery_max_wh}) for 0 .. $#sites;
    }
    return $covered, @rows;
}
