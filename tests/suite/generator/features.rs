//! What a campaign counts, so that a thing which is never written shows.
//!
//! What a function holds counts only once something calls it. Whether a run reaches it is not known here.

macro_rules! features {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Feature { $($name),* }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$name),*];
        }
    };
}

features! {
    SeveralBlocks ManyBlocks LargeEnoughToStream LongRun InterleavedCreates ObjectsShareGlobals

    FixedValue CheckOnBranchNotTaken CheckOfFixedValue CheckThatFailsLate LateFault

    RestInLongRunOfBlocks RestByFlag RestByState RestByMatrix RestByBernoulli RestWithMemberArray RestWithLateFault
    WakesAtIteration WakesByHook DiscountedCost DiscountSpoiltLate NegativeZeroMember

    RareBranch CommonCostlyBranch RarePoissonLoop RarityChangesWithTime RarityIsParameter
    RareBesideArrayStore RareBesideTally FaultInRareBranch

    SmallTable LargeTable TableByEnum TableOfBools TableOfEnums TableOfInts TableOfFloats
    TableOfTwoDimensions TableOfThreeDimensions TableOfRunTimeLength TableChangedByHook IndexOutOfRangeNotTaken

    ShortRow MediumRow LongRow LiteralWeights WeightsFilledAtStart WeightsSetByConstructor
    WeightsChangedAlways WeightsChangedSometimes ExtremeWeights InvalidRowNeverChosen InvalidRowChosenLate
    RowPassedToFunction ChoiceInFunction ChoiceSharedByAllCallers

    BlindHook BlindHookDraws BlindHookFaultsLate ReadingHook BothHooks WatchedGlobal

    IntTally FloatTally ArrayTally TallyInLoop TallyInFunction TallyInRecursion TallyFromHook TallyOfSeveralTypes
    TallyWatched TallyReadByHook TallyReset TallyTies TallyNotFinite
    TallyNearLimit TallySteady TallySwings TallyOverflows TallyOverflowsAndReturns TallyNearMiss

    Aggregate AggregateInAggregate AggregateInFunction AggregateInRecursion
    AggregateCapturesLocal AggregateCapturesArray

    Stream StreamInStream CallInStream Dirichlet Multinomial Multinormal SpecialFunction
    PrintInHook PrintInObject Stop LoopOverEnum WatchedArray Spread SpreadOverSelection
    ElementIsSet SummaryByGroup SummaryWithQuantiles

    Setup Society Shuffled Simultaneous Grid Plane SpaceThatWraps Flock
    ReadThroughReference AssignThroughReference CallThroughReference SetChange
    SelectionInSet SelectionWithin SelectionAroundPlace AggregateOverSelection LoopOverSelection BestObject
    Pick OpeningPick
    Move RandomWalk MoveToEmpty Birth BirthAsValue BirthInConstructor Death DeathInFunction Kill
}
